"""The global search for plain least squares on log R, compiled. It takes the same steps as the general one."""
