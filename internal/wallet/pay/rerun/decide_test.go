package rerun

import "testing"

func TestDecide(t *testing.T) {
	none := Flags{}
	again := Flags{Again: true}
	a := Flags{ID: "a"}
	for name, c := range map[string]struct {
		earlier Earlier
		run     Flags
		want    Action
	}{
		"a rerun":                     {Earlier{Outcome: Landed, Recent: true}, none, Resume},
		"the same a month later":      {Earlier{Outcome: Landed}, none, Ask},
		"the same, long open":         {Earlier{Outcome: Pending, Reported: true}, none, Ask},
		"the same after its receipt":  {Earlier{Outcome: Landed, Reported: true, Recent: true}, none, Pay},
		"a rerun after a failed push": {Earlier{Outcome: Unposted}, none, Resume},
		"the same after a close":      {Earlier{Outcome: Lapsed, Reported: true}, none, Replace},
		"again after a close":         {Earlier{Outcome: Lapsed, Reported: true}, again, Replace},
		"again beside a failed run":   {Earlier{Outcome: Pending, Recent: true}, again, Pay},
		"again beside a finished again": {
			Earlier{Outcome: Pending, Reported: true, Recent: true, Flags: again}, again, Pay,
		},
		"a rerun of again":                 {Earlier{Outcome: Landed, Recent: true, Flags: again}, again, Resume},
		"again a month after a failed one": {Earlier{Outcome: Landed, Flags: again}, again, Ask},
		"an id for ever":                   {Earlier{Outcome: Landed, Reported: true, Flags: a}, a, Resume},
		"an id that was closed":            {Earlier{Outcome: Lapsed, Flags: a}, a, Replace},
		"an id whose twin landed":          {Earlier{Outcome: Mirrored, Flags: a}, a, Ask},
		"another id":                       {Earlier{Outcome: Lapsed, Recent: true, Flags: a}, Flags{ID: "b"}, Pay},
		"an id after a close":              {Earlier{Outcome: Lapsed}, a, Replace},
		"an id left out":                   {Earlier{Outcome: Pending, Recent: true, Flags: a}, none, Ask},
		"no id after a dead one":           {Earlier{Outcome: Void, Flags: a}, none, Pay},
		"an id whose block was given up":   {Earlier{Outcome: Stranded, Reported: true, Flags: a}, a, Resume},
		"the same after a lost block":      {Earlier{Outcome: Stranded, Reported: true}, none, Ask},
	} {
		if got := Decide(c.earlier, c.run); got != c.want {
			t.Errorf("%s: the action is %d, not %d", name, got, c.want)
		}
	}
}

func TestAnIDIsNeverPaidAsANewPayment(t *testing.T) {
	for outcome := Void; outcome <= Mirrored; outcome++ {
		for bits := range 16 {
			earlier := Earlier{Outcome: outcome, Reported: bits&1 != 0, Recent: bits&2 != 0}
			earlier.Flags = Flags{ID: "a", Again: bits&4 != 0}
			got := Decide(earlier, Flags{ID: "a", Again: bits&8 != 0})
			if got == Pay || got == Replace && outcome > Lapsed {
				t.Errorf("after %+v, the action is %d", earlier, got)
			}
		}
	}
}
