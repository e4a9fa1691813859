package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// These tests hold the manual to the conventions that CONTRIBUTING.md lists.

const checkout = "../.."

var (
	fencedBlock = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")
	fileName    = regexp.MustCompile(`^# ([\w/-]+\.\w+)\n`)
	timeKey     = regexp.MustCompile(`(?m)^time *=`)
	commandLine = regexp.MustCompile(`^(?:\$ )?(?:cartan|go run \./cmd/cartan)( .*?)?(?: +# (.*))?$`)
	shellWord   = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\S)+`)
	quoted      = regexp.MustCompile(`'([^']*)'|"([^"$]*)"`)
)

// manualPages returns the text of each page, by its path in the checkout.
func manualPages(t *testing.T) map[string]string {
	t.Helper()
	names := []string{"README.md", "CONTRIBUTING.md"}
	err := fs.WalkDir(os.DirFS(checkout), "docs", func(name string, _ fs.DirEntry, err error) error {
		if filepath.Ext(name) == ".md" {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	pages := map[string]string{}
	for _, name := range names {
		raw, err := os.ReadFile(filepath.Join(checkout, name))
		if err != nil {
			t.Fatal(err)
		}
		pages[name] = strings.ReplaceAll(string(raw), "\r\n", "\n")
	}
	return pages
}

func TestManualRuns(t *testing.T) {
	for name, text := range manualPages(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if err := followPage(t, text); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestManualRunnerFindsFaults(t *testing.T) {
	for says, page := range map[string]string{
		"has no state":  "```toml\ntime = [0, 1]\n```",
		"line 2":        "Text.\n```toml\n# a.toml\ntime = [0, 1]\n```",
		"status 2":      "```sh\ncartan run rigid-body --no-such-flag\n```",
		"status 0":      "```sh\ncartan version # exit 2\n```",
		"needs a shell": "```sh\ncartan version | head\n```",
		"did not print": "```sh\ncartan version\n```\n\n```text\ncartan … on Mars\n```",
	} {
		if err := followPage(t, page); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error with %q", err, says)
		}
	}
}

// A reader works through one page in a folder of their own.
type reader struct {
	dir string
	// printed is the output of the latest command.
	printed string
}

func followPage(t *testing.T, page string) error {
	r := reader{dir: t.TempDir()}
	if err := os.CopyFS(filepath.Join(r.dir, "examples"), os.DirFS(filepath.Join(checkout, "examples"))); err != nil {
		return err
	}
	commandsEnd := -1
	for _, at := range fencedBlock.FindAllStringSubmatchIndex(page, -1) {
		var err error
		switch language, body := page[at[2]:at[3]], page[at[4]:at[5]]; {
		case language == "sh" || language == "console":
			commandsEnd, err = at[1], r.typeIn(body)
		case language == "text" && commandsEnd >= 0 && strings.TrimSpace(page[commandsEnd:at[0]]) == "":
			err = r.expect(body)
		default:
			err = r.save(body, language == "toml" && timeKey.MatchString(body))
		}
		if err != nil {
			return fmt.Errorf("the block at line %d: %w", 1+strings.Count(page[:at[0]], "\n"), err)
		}
	}
	return nil
}

func (r *reader) save(body string, isProblem bool) error {
	name, verb := "unnamed.toml", "run"
	if match := fileName.FindStringSubmatch(body); match != nil {
		name, verb = match[1], "check"
	}
	path := filepath.Join(r.dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(body), 0o644)); err != nil || !isProblem {
		return err
	}
	return r.run([]string{verb, name}, 0)
}

func (r *reader) typeIn(body string) error {
	for line := range strings.SplitSeq(strings.ReplaceAll(body, "\\\n", " "), "\n") {
		match := commandLine.FindStringSubmatch(strings.TrimSpace(line))
		if match == nil {
			continue
		}
		args, status := shellWord.FindAllString(match[1], -1), 0
		for i, word := range args {
			if strings.ContainsAny(quoted.ReplaceAllString(word, ""), "|&;<$`*()'\"") {
				return fmt.Errorf("%s needs a shell, or quotes", word)
			}
			args[i] = quoted.ReplaceAllString(word, "$1$2")
		}
		if number, ok := strings.CutPrefix(match[2], "exit "); ok {
			status, _ = strconv.Atoi(number)
		}
		if match[2] == "needs Slurm" {
			args = slices.Insert(args, 1, "--dry-run")
		}
		if err := r.run(args, status); err != nil {
			return err
		}
	}
	return nil
}

// run calls the command, which TestMain has put on the PATH. The arguments may end in > FILE.
func (r *reader) run(args []string, want int) error {
	if len(args) > 0 && args[0] == "submit" && !slices.Contains(args, "--dry-run") {
		return errors.New("a test must not queue jobs. End the line with # needs Slurm")
	}
	var printed strings.Builder
	cmd := exec.Command("cartan", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = r.dir, &printed, &printed
	if n := len(args) - 2; n >= 0 && args[n] == ">" {
		file, err := os.Create(filepath.Join(r.dir, args[n+1]))
		if err != nil {
			return err
		}
		defer file.Close() //nolint:errcheck // only the command writes to it
		cmd.Args, cmd.Stdout = cmd.Args[:1+n], file
	}
	if err := cmd.Run(); cmd.ProcessState == nil {
		return err
	}
	r.printed = printed.String()
	if status := cmd.ProcessState.ExitCode(); status != want {
		return fmt.Errorf("cartan %q ended with status %d, not %d:\n%s", args, status, want, r.printed)
	}
	return nil
}

func (r *reader) expect(body string) error {
	for line := range strings.SplitSeq(strings.TrimSuffix(body, "\n"), "\n") {
		pattern := "(?m)^" + strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*") + " *$"
		if !regexp.MustCompile(pattern).MatchString(r.printed) {
			return fmt.Errorf("the command did not print %q, but:\n%s", line, r.printed)
		}
	}
	return nil
}
