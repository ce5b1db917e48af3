"""What is concluded: the verdict, every answer, and what the answer should lead with."""
