"""Files of instruments under Stressboard's own headings."""
