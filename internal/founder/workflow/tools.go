package workflow

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// ActionDir is the folder of the composite action that gives a job its command.
const ActionDir = ".github/actions/tools"

// Tools names the source of the commands that a ledger's workflows run. The
// zero Tools is the ledger's own repository.
type Tools struct {
	Repository string // "owner/name"
	Commit     object.ID
}

const repositoryPattern = `[A-Za-z0-9][A-Za-z0-9_-]{0,38}/[A-Za-z0-9_][A-Za-z0-9._-]{0,99}`

var (
	toolsName = text.Pattern(`^(` + repositoryPattern + `)@([0-9a-fA-F]{40})$`)
	toolsUse  = text.Pattern(`(?m)^[ -]*uses: (?:\.|(` + repositoryPattern + `))/` + regexp.QuoteMeta(ActionDir) + `(@\S+)?(?:\s|$)`)
	toolsSet  = regexp.MustCompile(`(?m)^tools=(\S+)`)
)

// ParseTools reads "owner/name@commit". Only a whole commit id will do, since
// whoever can move a branch or a tag could then write to the ledger.
func ParseTools(s string) (Tools, error) {
	if match := toolsName().FindStringSubmatch(s); match != nil {
		commit, err := object.ParseID(strings.ToLower(match[2]))
		if err == nil && !commit.IsZero() {
			return Tools{match[1], commit}, nil
		}
	}
	return Tools{}, hint.With(fmt.Errorf("%.150q does not name the tools as OWNER/NAME@COMMIT", s),
		"give all 40 digits of a commit, not a branch or tag; `git ls-remote URL` lists them")
}

// Own reports whether the ledger builds the tools from its own copy of the source.
func (t Tools) Own() bool { return t == Tools{} }

func (t Tools) String() string {
	if t.Own() {
		return "this repository"
	}
	return t.Repository + "@" + t.Commit.String()
}

func (t Tools) uses() string {
	if t.Own() {
		return "uses: ./" + ActionDir
	}
	return "uses: " + t.Repository + "/" + ActionDir + "@" + t.Commit.String()
}

// assignment names the tools in the script that builds them where no action can.
func (t Tools) assignment() string {
	if t.Own() {
		return "tools=.\n"
	}
	return "tools=" + t.String() + "\n"
}

// mark is in each of our files that calls no action, and so would show no other sign.
const mark = "# Written by `gitcoin workflows`."

// Ours reports whether a file is some version of one that [FilesOn] returns.
func Ours(data []byte) bool { return toolsUse().Match(data) || bytes.Contains(data, []byte(mark)) }

// ToolsOf returns the tools that a workflow file calls, and false if it calls
// none. Tools that are not pinned to a commit are an error.
func ToolsOf(data []byte) (tools Tools, calls bool, err error) {
	if set := toolsSet.FindSubmatch(data); set != nil && Ours(data) {
		if name := string(set[1]); name != "." {
			tools, err = ParseTools(name)
		}
		return tools, true, err
	}
	for _, match := range toolsUse().FindAllSubmatch(data, -1) {
		if tools, calls = (Tools{}), true; len(match[1]) > 0 {
			if tools, err = ParseTools(string(match[1]) + string(match[2])); err != nil {
				break
			}
		}
	}
	return tools, calls, err
}
