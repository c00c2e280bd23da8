"""What makes Fourfoot self-contained: the data folder, PostgreSQL, and the processes of `serve`."""
