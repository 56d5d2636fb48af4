"""Task tables: CSV, TSV and XLSX."""
