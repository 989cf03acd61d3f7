"""The paper's self-organising map."""
