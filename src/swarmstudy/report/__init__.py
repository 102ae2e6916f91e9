"""From findings to tables, figures and the page. Only `contents` is light to import."""
