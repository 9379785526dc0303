"""The checks of the repository of Home Assistant's templates, for a checkout with a folder for each intent."""
