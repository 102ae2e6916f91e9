"""Text that people type or read: decoding, spellings, labels, limits, faults and wording."""
