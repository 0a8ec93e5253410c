"""Running everything on one machine: the embedded server and a process for each service."""
