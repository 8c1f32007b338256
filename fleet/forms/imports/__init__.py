"""The forms of an import in the browser, a module for each step."""
