"""What the console, the workbook, the pictures and the page say alike."""
