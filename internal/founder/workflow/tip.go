package workflow

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

var (
	repositoryName = text.Pattern(`^` + repositoryPattern + `$`)
	// ownSource is what a job has only to read the repository that it runs in.
	ownSource = regexp.MustCompile(`(?m)^ +contents: read\r?\n|^ +- uses: actions/checkout@.*\n(?: {8}.*\n)+`)
)

// Tip returns the one workflow with which another repository answers /tip for
// the ledger "owner/name". With pinned tools it checks nothing out.
func Tip(tools Tools, ledger string) (object.Edit, error) {
	if !repositoryName().MatchString(ledger) {
		return object.Edit{}, hint.With(fmt.Errorf("%.150q does not name a repository", ledger), "write the ledger's as OWNER/NAME")
	}
	all := Files(tools)
	file := all[slices.IndexFunc(all, func(f object.Edit) bool { return f.Path == Path(step.WorkflowTip) })]
	if !tools.Own() {
		file.Data = ownSource.ReplaceAll(file.Data, nil)
	}
	const command = "run: gitcoin answer-tip"
	file.Data = []byte(strings.Replace(string(file.Data), command, command+" --ledger "+ledger, 1))
	return file, nil
}
