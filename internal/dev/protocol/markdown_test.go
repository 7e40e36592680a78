package protocol

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

func TestMarkdownHasOneLineAParagraph(t *testing.T) {
	root, pages := os.DirFS("../../.."), 0
	ownLine := regexp.MustCompile(`^\s*([-|#>]|\d+\.|$)`)
	lt.Must(0, fs.WalkDir(root, ".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.IsDir() && (d.Name() == "node_modules" || d.Name() == ".git") {
			return fs.SkipDir
		} else if err != nil || !strings.HasSuffix(path, ".md") {
			return err
		}
		pages++
		fenced, follows := false, false
		for i, line := range strings.Split(string(lt.Must(fs.ReadFile(root, path))(t)), "\n") {
			fence := strings.HasPrefix(strings.TrimSpace(line), "```")
			if fenced = fenced != fence; follows && !fenced && !fence && !ownLine.MatchString(line) {
				t.Errorf("%s:%d goes on from the line before", path, i+1)
			}
			follows = line != "" && !fence
		}
		return nil
	}))(t)
	if pages < 10 {
		t.Errorf("only %d pages were read", pages)
	}
}
