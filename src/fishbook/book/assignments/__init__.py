"""A simulated table for each student and chapter, with its key. Each chapter has a module of its name here."""
