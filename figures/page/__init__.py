"""HTML pages that need no other file and no network: images are embedded, and mathematics is MathML."""
