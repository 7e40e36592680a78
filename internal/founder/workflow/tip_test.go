package workflow

import (
	"maps"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/workflowtest"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func TestAnotherRepositoryAnswersTipsWithNoCheckout(t *testing.T) {
	tools, err := ParseTools("acme/gitcoin@" + commit)
	if err != nil {
		t.Fatal(err)
	}
	file, err := Tip(tools, "acme/ledger")
	if err != nil {
		t.Fatal(err)
	}
	job := workflowtest.Parse[workflowtest.Workflow](t, file.Data).Jobs["answer"]
	if len(job.Steps) != 2 || "uses: "+job.Steps[0].Uses != tools.uses() || job.Steps[1].Run != "gitcoin answer-tip --ledger acme/ledger" ||
		!maps.Equal(job.Permissions, local.Permissions{"issues": local.Write, "pull-requests": local.Write}) {
		t.Errorf("the workflow is\n%s", file.Data)
	}
	for _, name := range []string{"", "ledger", "acme/ledger; id", "acme/${{ x }}", "acme/ledger\n"} {
		if _, err := Tip(tools, name); hint.Of(err) == "" {
			t.Errorf("%q: got %v, want an error with a hint", name, err)
		}
	}
}
