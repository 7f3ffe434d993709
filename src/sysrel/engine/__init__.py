"""From logic to a compiled form. The only importer of the kernel."""
