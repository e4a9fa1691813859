package slurm

import (
	"fmt"
	"slices"
	"strings"
)

// An option is one of the user's options for sbatch.
type option struct {
	// name is the long name, which may be abbreviated. Of short options only those in longNames get one.
	name, value string
	// words give this option, and no other, to sbatch.
	words []string
}

var longNames = map[rune]string{'a': "array", 'D': "chdir", 'h': "help", 'M': "clusters", 'Q': "quiet", 'V': "version", 'W': "wait"}

// shortFlags are sbatch's short options that take no value, and so may be joined, as in -vH.
const shortFlags = "HOQVWhsv"

// parseOptions splits words as sbatch does. Plugins may add long options, so whether
// one takes a value is judged by the next word.
func parseOptions(words []string) (options []option, err error) {
	for len(words) > 0 {
		word := words[0]
		if words = words[1:]; !strings.HasPrefix(word, "-") || strings.Trim(word, "-") == "" {
			return nil, fmt.Errorf("%q is not an option of sbatch. After -- come options such as --time=1:00:00", word)
		}
		o, valueMayFollow := option{words: []string{word}}, false
		if long, isLong := strings.CutPrefix(word, "--"); isLong {
			o.name, o.value, _ = strings.Cut(long, "=")
			valueMayFollow = o.name == long && len(words) > 0 && !strings.HasPrefix(words[0], "-")
		} else {
			rest := strings.TrimLeft(word[1:], shortFlags)
			for _, flag := range word[1 : len(word)-len(rest)] {
				options = append(options, option{name: longNames[flag], words: []string{"-" + string(flag)}})
			}
			if rest == "" {
				continue
			}
			o = option{name: longNames[rune(rest[0])], value: rest[1:], words: []string{"-" + rest}}
			// The value of -k is optional, and is never a word of its own.
			if valueMayFollow = o.value == "" && rest != "k"; valueMayFollow && len(words) == 0 {
				return nil, fmt.Errorf("sbatch's -%s needs a value. Give one, or leave it out", rest)
			}
		}
		if valueMayFollow {
			o.value, o.words, words = words[0], append(o.words, words[0]), words[1:]
		}
		options = append(options, o)
	}
	return options, nil
}

// is reports whether sbatch may take o for the option with this long name.
func (o option) is(name string) bool { return o.name != "" && strings.HasPrefix(name, o.name) }

// refusedOptions would change how the jobs are arranged, or keep sbatch from printing a job's number.
var refusedOptions = []string{"array", "chdir", "wait", "wrap", "test-only", "quiet", "help", "usage", "version"}

func checkOptions(words []string) error {
	options, err := parseOptions(words)
	for _, o := range options {
		if i := slices.IndexFunc(refusedOptions, o.is); i >= 0 {
			return fmt.Errorf("sbatch's --%s cannot be passed on, since cartan arranges the jobs itself and must learn their numbers. "+
				"Leave out %s, and see --shards, --wait and --dry-run", refusedOptions[i], Quote(o.words...))
		}
	}
	return err
}

// splitClusters separates the list of clusters that the options ask for, if any, from the other options.
func splitClusters(words []string) (clusters string, others []string) {
	options, _ := parseOptions(words) // Run.Check has reported any error.
	for _, o := range options {
		if o.is("clusters") {
			clusters = o.value
		} else {
			others = append(others, o.words...)
		}
	}
	return clusters, others
}
