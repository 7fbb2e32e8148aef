"""The formats. Each writes the parts of a document as lines."""
