"""What the larval models of Letcher, DeAngelis and Fulford share."""
