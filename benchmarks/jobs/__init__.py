"""One module for each job. Its docstring gives the method, and `harness` the interface."""
