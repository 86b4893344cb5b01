package main

import (
	"github.com/espresso-psi/espresso/internal/extract"
	"github.com/espresso-psi/espresso/internal/tool"
)

var sections = []tool.Section{extract.Section}
var examples []tool.Example
