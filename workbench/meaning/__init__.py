"""What sentences mean: how alike they are, by letters or by a pretrained encoder, and the triage of a log."""
