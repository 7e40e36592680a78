package protocol

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

var project = os.DirFS("../../..")

// pages returns the project's Markdown files, by path.
func pages(t *testing.T) map[string]string {
	all := map[string]string{}
	lt.Must(0, fs.WalkDir(project, ".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.IsDir() && (d.Name() == "node_modules" || d.Name() == ".git") {
			return fs.SkipDir
		} else if err == nil && strings.HasSuffix(path, ".md") {
			all[path] = string(lt.Must(fs.ReadFile(project, path))(t))
		}
		return err
	}))(t)
	if len(all) < 10 {
		t.Errorf("only %d pages were read", len(all))
	}
	return all
}

func TestMarkdownHasOneLineAParagraph(t *testing.T) {
	ownLine := regexp.MustCompile(`^\s*([-|#>]|\d+\.|$)`)
	for path, page := range pages(t) {
		fenced, follows := false, false
		for i, line := range strings.Split(page, "\n") {
			fence := strings.HasPrefix(strings.TrimSpace(line), "```")
			if fenced = fenced != fence; follows && !fenced && !fence && !ownLine.MatchString(line) {
				t.Errorf("%s:%d goes on from the line before", path, i+1)
			}
			follows = line != "" && !fence
		}
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	link, heading, marks := regexp.MustCompile(`\]\(([\w./-]*)(#[\w-]+)?\)`), regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\w -]`)
	all, sections := pages(t), map[string]bool{}
	for name, page := range all {
		for _, m := range heading.FindAllStringSubmatch(page, -1) {
			sections[name+"#"+strings.ReplaceAll(marks.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-")] = true
		}
	}
	for name, page := range all {
		for _, m := range link.FindAllStringSubmatch(page, -1) {
			target := name
			if m[1] != "" {
				target = path.Join(path.Dir(name), m[1])
			}
			if _, err := fs.Stat(project, target); err != nil || m[2] != "" && !sections[target+m[2]] {
				t.Errorf("%s links to %s%s", name, m[1], m[2])
			}
		}
	}
}
