"""The frozen results of all work, which are also the JSON documents. Renderings compute nothing more."""
