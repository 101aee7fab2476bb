"""What the lessons and assignments use. `lessons.py` is handed to students, and works without fishbook."""
