"""The rules that derive every plan. § numbers are those of Baki and Bouzid (2005)."""
