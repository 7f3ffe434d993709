"""The hand methods, each of which writes out its working. One method a file."""
