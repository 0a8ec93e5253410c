"""Results and statements as files for spreadsheets."""
