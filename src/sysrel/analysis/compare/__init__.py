"""Systems side by side, exactly and by the engineering shortcuts."""
