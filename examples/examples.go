// Package examples holds the problem files that are built into the command.
package examples

import (
	"embed"
	"strings"
)

//go:embed *.toml
var files embed.FS

// Names lists the examples in alphabetical order.
func Names() []string {
	entries, _ := files.ReadDir(".") // an embedded folder is always there
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".toml")
	}
	return names
}

// Text returns the problem file of an example. Its name may be in any letter
// case, with _ for -.
func Text(name string) (text string, ok bool) {
	raw, err := files.ReadFile(strings.ReplaceAll(strings.ToLower(name), "_", "-") + ".toml")
	return string(raw), err == nil
}
