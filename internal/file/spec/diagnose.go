package spec

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/cartan/cartan/internal/file/source"
)

const curlyQuotes = "“”„‟‘’‚″′«»`"

// A context is what surrounds the place where the TOML parser stopped.
type context struct {
	// quote is the opening of the string that the place is in, if any.
	quote string
	// brackets are those that are still open, outermost first.
	brackets []string
	// inKey says that the place is in a key or a header, and afterValue that it follows a value.
	inKey, afterValue bool
}

// tomlToken matches a comment, a whole string, the opening of an unclosed one, a word or a single character.
var tomlToken = regexp.MustCompile(`#.*|"""(?s:\\.|[^\\])*?"{3,5}|'''(?s:.)*?'{3,5}|"""|'''|"(?:\\.|[^"\\\n])*"|'.*?'|[\w.]+|[^ \t]`)

// contextAt reads the text from done, the end of the last token that was in order, up to at.
func contextAt(at source.Pos, done int) context {
	c := context{inKey: done == 0}
	for _, token := range tomlToken.FindAllString(at.Text.Content[min(done, at.Offset):at.Offset], -1) {
		depth := len(c.brackets)
		switch {
		case slices.Contains([]string{`"`, `'`, `"""`, `'''`}, token):
			c.quote = token
			return c
		case token == "\n" || token[0] == '#':
			c.inKey = c.inKey || depth == 0 && token == "\n"
			continue
		case token == "=" || token == ",":
			c.inKey = token == "," && depth > 0 && c.brackets[depth-1] == "{"
		case !c.inKey && (token == "[" || token == "{"):
			c.brackets, c.inKey = append(c.brackets, token), token == "{"
		case token == "]" || token == "}":
			c.brackets, c.inKey = c.brackets[:max(depth-1, 0)], false
		}
		c.afterValue = !c.inKey && !strings.Contains("=,[", token)
	}
	return c
}

// diagnose returns the mistake that a person is likely to have made where the TOML
// parser stopped. It goes by the text, and only quotes the parser's complaint.
func diagnose(at source.Pos, done int, complaint string) error {
	c := contextAt(at, done)
	before, after := at.Around()
	line, start := before+after, at.Plus(-len(before))
	curly, atEnd := strings.IndexAny(line, curlyQuotes), at.Offset >= len(at.Text.Content)-1 && !strings.ContainsAny(after, "]}")
	switch {
	case len(c.brackets) > MaxNesting:
		return tooDeep(at)
	case strings.HasPrefix(line, "```"):
		return start.Mistake("this line is a Markdown fence", "Remove the lines of backticks around the file's content.")
	case after != "" && (after[0] < ' ' && after[0] != '\t' || after[0] == 0x7f):
		return at.Mistake("this character cannot stand in a problem file", "Remove it, and save the file as plain text.")
	case c.quote != "" && after != "" && strings.Contains(before+after[:1], `\`):
		return backslash(at)
	case len(c.quote) == 3:
		return openedAt(at, done, `"'`).Mistake("the triple quotes opened here are not closed", "Close the text with three quotes of the same kind.")
	case curly >= 0 && curly <= len(before):
		return start.Plus(curly).Mistake("these are curly quotes, as a word processor makes them", `Type straight quotes: "like this".`)
	case c.quote != "":
		return at.Mistake("the quotes on this line are not closed",
			`Add the closing quote. A formula of several lines goes in triple quotes: """…""".`)
	case len(c.brackets) > 0 && (atEnd || c.afterValue && startsEntry(before, after)):
		return openedAt(at, done, "[{").Mistake("the bracket opened here is not closed", "Add the closing bracket.")
	case c.inKey:
		return diagnoseKey(at, line)
	}
	return diagnoseValue(at, done, complaint)
}

// latexEscape matches the commands of LaTeX that TOML takes for an escape sequence
// and the rest of a word: \nu is a line break and u.
var latexEscape = regexp.MustCompile(`\\(beta|eta|nu|rho|tau|theta|times|frac|tanh?)\b`)

func backslash(at source.Pos) error {
	return at.Mistake(`a backslash in double quotes starts an escape sequence`,
		`Write / in a path, and spell a symbol by its name: alpha, not \alpha.`)
}

// openedAt returns the first of the given characters in the value that follows done.
func openedAt(at source.Pos, done int, characters string) source.Pos {
	value := valueStart(at, done)
	if i := strings.IndexAny(at.Text.Content[value.Offset:], characters); i >= 0 {
		return value.Plus(i)
	}
	return at
}

// valueStart returns the start of the value of the first key after done, or at
// itself if there is no = before it.
func valueStart(at source.Pos, done int) source.Pos {
	content := at.Text.Content
	comment := false
	for i := done; i < min(at.Offset, len(content)); i++ {
		comment = content[i] == '#' || comment && content[i] != '\n'
		if content[i] == '=' && !comment {
			rest := strings.TrimLeft(content[i+1:], " \t")
			return source.Pos{Text: at.Text, Offset: len(content) - len(rest)}
		}
	}
	return at
}

// startsEntry reports whether the parser stopped at the start of what looks
// like the next key or header.
func startsEntry(before, after string) bool {
	name := strings.TrimLeft(after, "[")
	return strings.TrimSpace(before) == "" && strings.IndexFunc(name, unicode.IsLetter) == 0
}

func diagnoseKey(at source.Pos, line string) error {
	line = strings.TrimSpace(line)
	switch key, _, isEntry := strings.Cut(line, "="); {
	case strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//") || strings.HasPrefix(line, ";"):
		return at.Mistake("this is no key and no comment", "Start a comment with #.")
	case strings.HasPrefix(line, "["):
		return at.Mistake("this table header is not in order", "Write it like [solver] or [state.x], on a line of its own.")
	case strings.Contains(key, ":"):
		return at.Mistake("a key is followed by =, not by a colon", "Write key = value.")
	case isEntry && strings.ContainsAny(key, "'(/"):
		return at.Mistake("only a name can stand to the left of =",
			`A defined formula takes no arguments, and a derivative is written as rate = "…" under [state.NAME].`)
	case isEntry:
		return at.Mistake("this is not a valid key", "A name has letters, digits and _, and no spaces.")
	}
	return at.Mistake("this line is not of the form key = value",
		`Start a comment with #. A formula of several lines goes in triple quotes: """…""".`)
}

// valueMistakes are common mistakes in a value that is no formula. Each pattern
// must match all that follows the =, except a comment.
var valueMistakes = []struct{ pattern, message, remedy string }{
	{``, "the value is missing", "Write it after the =, on the same line."},
	{`(?i:true|false|yes|no|on|off)`, "a switch is true or false", "Write true or false."},
	{`[-+]?\d+,\d+([eE][-+]?\d+)?`, "a comma stands outside brackets", "Write a decimal point for a number (0.5), or brackets for a list: [0, 5]."},
	{`[-+\d.eE ]+(,[-+\d.eE ]+)+|\([^()]*,[^()]*\)`, "a list needs square brackets", "Write it like [0, 10]."},
	{`.*[^,]\s*[;,]`, "the line ends in a separator", "Remove it: the end of the line ends the value."},
	{`(".*"|\[.*\]|[-+\d.eE]+)\s+(%|//).*`, "text follows the value", "Start a comment with #."},
	{`".*".*|'.*'.*`, "text follows the closing quote", `Put the whole formula within one pair of quotes. Inside "…", write a file's name as 'name'.`},
}

func diagnoseValue(at source.Pos, done int, complaint string) error {
	start := valueStart(at, done)
	_, value := start.Around()
	value, _, _ = strings.Cut(source.Clip(value, 2000), "#")
	value = strings.TrimSpace(value)

	if where, typed, mended := misspeltNumber(at); mended != "" && (start.Line() < at.Line() || onlyNumbers(value)) {
		return where.Mistake(fmt.Sprintf("outside a formula, %s is not a number", typed), fmt.Sprintf("Write %s.", mended))
	}
	if start.Line() < at.Line() {
		return at.Mistake("this array is not in order ("+complaint+")",
			`Separate its entries by commas, close its brackets, and put quotes around each formula: [0, "2 * pi"].`)
	}
	for _, mistake := range valueMistakes {
		if regexp.MustCompile(`^(?:` + mistake.pattern + `)$`).MatchString(value) {
			return start.Mistake(mistake.message, mistake.remedy)
		}
	}
	if strings.ContainsAny(value, `"{`) && strings.ContainsAny(value[:1], "[{") {
		return at.Mistake("this entry lacks its quotes, or a comma before it",
			`Separate entries by commas, and put quotes around each formula or name: [0, "2 * pi"].`)
	}
	shown := strings.ReplaceAll(source.Printable(source.Clip(value, 60)), `"`, "'")
	return start.Mistake("a formula or a word needs quotes", fmt.Sprintf(`Write it in quotes: "%s".`, shown))
}

func onlyNumbers(value string) bool { return strings.Trim(value, "0123456789.eEdD+-[], \t") == "" }

// misspeltNumber looks around at for a number that TOML does not take, such as
// .5, 5., 05 or 1d-3, and returns it with its right spelling.
func misspeltNumber(at source.Pos) (where source.Pos, typed, mended string) {
	const characters = "0123456789.eEdD+-"
	before, after := at.Around()
	head := before[len(strings.TrimRight(before, characters)):]
	typed = head + after[:len(after)-len(strings.TrimLeft(after, characters))]
	parts := regexp.MustCompile(`^([-+]?)0*(\d*)(\.(\d*))?(?:[eEdD]([-+]?\d+))?$`).FindStringSubmatch(typed)
	if parts == nil || !strings.ContainsAny(typed, "0123456789") || len(typed) > 40 {
		return at, "", ""
	}
	mended = parts[1] + cmp.Or(parts[2], "0")
	if parts[3] != "" {
		mended += "." + cmp.Or(parts[4], "0")
	}
	if parts[5] != "" {
		mended += "e" + parts[5]
	}
	if strings.EqualFold(mended, typed) {
		return at, "", ""
	}
	return at.Plus(-len(head)), typed, mended
}
