"""Step 6: from columns to rows of letters, in the order given, with what the screen found."""
