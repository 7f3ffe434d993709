"""Tables as people save them, in CSV, tab-separated text and XLSX."""
