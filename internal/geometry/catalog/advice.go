package catalog

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// lookalikes are groups whose names differ from a kind's only by their numbers.
var lookalikes = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{
		regexp.MustCompile(`^se-?(\d\d$|\d-?\(?\d|\(\d,)`),
		`There is no space of extended poses. Make the rotation a state on "so", and the velocity and position states on "euclidean". Or keep the one matrix, with space = "gl".`,
	},
	{
		regexp.MustCompile(`^s?o\+?(\(\d+,-?1\)|\(1,-?\d+\)|[123]1|1[23])$`),
		`Write space = "lorentz", with time in the last row and column.`,
	},
	{
		regexp.MustCompile(`^s?[ou]\+?(\(\d+,-?\d+\)|[12][12])$`),
		`There is no space for that group. Write space = "gl", which holds every invertible matrix.`,
	},
}

// Advice returns what to write in place of a text such as "SO(3)" or "unit sphere",
// or "" if it is not clear what that stands for.
func Advice(text string) string {
	name := strings.NewReplacer(" ", "-", "_", "-").Replace(strings.ToLower(strings.TrimSpace(text)))
	for _, l := range lookalikes {
		if l.pattern.MatchString(name) {
			return l.advice
		}
	}
	stem := strings.TrimRight(name, "0123456789^()²³,-")
	for _, word := range []string{"", "complex-", "real-", "unit-", "symmetric-", "hermitian-", "upper-"} {
		stem = strings.TrimPrefix(stem, word)
		for _, k := range Kinds {
			named := k.Name == stem || slices.Contains(strings.Fields(k.aliases), stem)
			if named && (k.Complex != nil || !strings.HasPrefix(name, "complex-")) {
				return fmt.Sprintf("Write space = %q. Its dimension, and whether it is complex, follow from the initial value and the rate.", k.Name)
			}
		}
	}
	return ""
}
