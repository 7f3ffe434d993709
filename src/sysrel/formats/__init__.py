"""Files in and out: one format a file or package, reader beside writer."""
