"""Courses: their file, the card that leads through a lesson, and making one's own."""
