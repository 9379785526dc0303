"""The text of templates and of YAML files, with places."""
