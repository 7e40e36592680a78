package preview

import (
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

func TestAKindWithNoTextOfItsOwnShowsItsSlip(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	verdict := lt.Must(l.Judge(l.PaySlip("bob", "carol", 5, "lunch")))(t)
	verdict.Kind = "new"
	var out strings.Builder
	Verdict(&out, &view.View{State: l.State()}, verdict)
	if !strings.Contains(out.String(), verdict.Kind.Name()) || !strings.Contains(out.String(), "carol 5 lunch") {
		t.Errorf("it shows:\n%s", &out)
	}
}
