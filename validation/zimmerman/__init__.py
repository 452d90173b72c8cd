"""The paper as a whole: its figures by both methods, and an audit of its claims."""
