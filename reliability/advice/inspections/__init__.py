"""What the inspections show, and how each depot's paperwork distorts that."""
