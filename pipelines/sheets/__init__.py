"""Reading a table of sites as its owner sees it: from the file to the values of a request for each row."""
