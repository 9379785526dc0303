"""Making a grammar's rules of templates."""
