package byid

import (
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"
)

func TestARunThatNamesItsID(t *testing.T) {
	for _, c := range []struct {
		state state
		// These are the actions for the same payments, for others, and for others with --replace.
		same, other, replace action
	}{
		{unknown, signUnder, signUnder, signUnder},
		{expired, signUnder, refuseOther, signUnder},
		{lapsed, signUnder, refuseOther, signUnder},
		{unposted, handIn, refuseOther, signUnder},
		{underway, handIn, refuseOther, signUnder},
		{cancelling, refuseCancelling, refuseCancelling, refuseCancelling},
		{cancelled, refuseCancelled, refuseCancelled, refuseCancelled},
		{paid, reportPaid, refusePaidOther, refusePaidOther},
	} {
		same := facts{state: c.state, same: true}
		other := facts{state: c.state}
		got := []action{decideNamed(same, false), decideNamed(same, true), decideNamed(other, false), decideNamed(other, true)}
		if want := []action{c.same, c.same, c.other, c.replace}; !slices.Equal(got, want) {
			t.Errorf("in the state %d: got %v, want %v", c.state, got, want)
		}
	}
}

func TestARunThatNamesNoID(t *testing.T) {
	crashed := rerun.Earlier{Recent: true}
	crashedLongAgo := rerun.Earlier{}
	crashedWithAgain := rerun.Earlier{Flags: rerun.Flags{Again: true}, Recent: true}
	told := rerun.Earlier{Reported: true, Recent: true}
	toldLongAgo := rerun.Earlier{Reported: true}
	named := rerun.Earlier{Flags: rerun.Flags{ID: "rent"}, Reported: true, Recent: true}

	for name, c := range map[string]struct {
		state     state
		run       rerun.Earlier
		plain     action
		withAgain action
	}{
		"signed, and never posted":      {unposted, crashedLongAgo, handIn, signUnder},
		"posted just before a crash":    {underway, crashed, handIn, signNew},
		"posted by --again, then crash": {underway, crashedWithAgain, handIn, handIn},
		"pending for minutes":           {underway, told, handIn, signNew},
		"pending for days":              {underway, toldLongAgo, askIfRerun, signNew},
		"pending under an --id":         {underway, named, askIfRerun, signNew},
		"landed unseen just now":        {paid, crashed, reportPaid, signNew},
		"landed unseen long ago":        {paid, crashedLongAgo, askIfRerun, signNew},
		"landed, and reported":          {paid, told, signNew, signNew},
		"withdrawn or refused":          {lapsed, toldLongAgo, signUnder, signUnder},
		"expired":                       {expired, toldLongAgo, signUnder, signUnder},
		"expired under an --id":         {expired, named, signNew, signNew},
		"being cancelled":               {cancelling, told, refuseCancelling, signNew},
		"cancelled":                     {cancelled, crashed, signNew, signNew},
	} {
		f := facts{state: c.state, same: true, run: c.run}
		if got := decideUnnamed(f, false); got != c.plain {
			t.Errorf("%s: got %d, want %d", name, got, c.plain)
		}
		if got := decideUnnamed(f, true); got != c.withAgain {
			t.Errorf("%s, with --again: got %d, want %d", name, got, c.withAgain)
		}
		f.same = false
		if got := decideUnnamed(f, false); got != signNew {
			t.Errorf("%s, with other payments: got %d", name, got)
		}
	}
}
