package site_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/previewtest"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestThePreviewsOfTheSharedVectors(t *testing.T) {
	t.Parallel()
	b := open(t, nil)
	for i, c := range previewtest.Load(t, "../../testdata/previews.json") {
		w := c.Build(t, time.Now())
		holder{b, w.Ledger}.publish()
		if i == 0 {
			b.load("#/")
		}
		text := w.Slip.Body
		for _, v := range w.Votes {
			text += "\n" + txbody.FormatSlipVote(v)
		}
		pending := []string{}
		for _, p := range w.Pending {
			pending = append(pending, p.Body)
		}
		got := call[previewtest.Shown](b, `
			const { Ledger } = await import("./assets/ledger.js");
			const { parseSlip, slipId } = await import("./assets/proof/slip.js");
			const { previewOf } = await import("./assets/wallet/judge/preview.js");
			const [text, issue, texts] = args;
			const pending = await Promise.all(texts.map(parseSlip).map(async (slip) => ({ slip, id: await slipId(slip) })));
			const preview = await previewOf(await Ledger.open(), parseSlip(text), { viewer: "alice", pending, issue, text });
			const warnings = [...new Set(preview.warnings.map((w) => w.id))].sort();
			return { ...preview, warnings, needed: preview.ballot.needed }`, text, w.Slip.Number, pending)
		if !reflect.DeepEqual(got, c.Shown) {
			t.Errorf("%s:\n got %+v\nwant %+v", c.Name, got, c.Shown)
		}
	}
}
