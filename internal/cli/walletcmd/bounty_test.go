package walletcmd

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestParseAwards(t *testing.T) {
	for args, want := range map[string]string{
		"dave":                "dave=0 why",
		"@123":                "123=0 why",
		"dave=100 fund/pot=3": "dave=100 why, fund/pot=3 why",
		"123=5":               "123=5 why",
		"dave erin=3":         `"dave" has no amount`,
		"dave 100":            `"dave" has no amount`,
		"100":                 `"100" could be an amount`,
		"dave=":               "the amount for dave",
		"dave=0":              "the amount for dave",
		"da/ve=5":             `"da/ve"`,
	} {
		awards, err := parseAwards(strings.Fields(args), "", "why")
		var got []string
		for _, award := range awards {
			got = append(got, fmt.Sprintf("%s=%d %s", award.To, award.Amount, award.Memo))
		}
		isRight := strings.Join(got, ", ") == want
		if err != nil {
			isRight = !strings.HasSuffix(want, "why") && strings.Contains(err.Error(), want)
		}
		if !isRight {
			t.Errorf("%s gives %q, %v; want %s", args, got, err, want)
		}
	}
}

func TestParseDeadline(t *testing.T) {
	for typed, want := range map[string]string{
		"2027-06-30":                  "2027-06-30T23:59:59Z",
		"2027-06-30T12:00:00.5+02:00": "2027-06-30T10:00:00Z",
		"2027-06-30T12:00:00":         "",
		"2027-02-30":                  "",
		"30/06/2027":                  "",
	} {
		got, err := parseDeadline(typed)
		if (err != nil) != (want == "") || err == nil && got.Format(time.RFC3339Nano) != want {
			t.Errorf("%s gives %v, %v; want %q", typed, got, err, want)
		}
	}
}

func TestReadTermsRefusesWhatIsEmpty(t *testing.T) {
	for _, c := range []struct {
		subject string
		// flag is given with an empty value.
		flag string
		want string
	}{
		{subject: " ", want: "one line"},
		{subject: "two\nlines", want: "one line"},
		{subject: "docs", flag: "arbiter", want: "--arbiter"},
		{subject: "docs", flag: "until", want: "--until"},
	} {
		cmd := openBountyCommand()
		if c.flag != "" {
			if err := cmd.Flags().Set(c.flag, ""); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := readTerms(cmd, c.subject, "", ""); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gives %v", c, err)
		}
	}
	terms, err := readTerms(openBountyCommand(), " docs ", "", "")
	if err != nil || terms.Subject != "docs" || terms.Arbiter != "" || !terms.Deadline.IsZero() {
		t.Errorf("with no flag, the terms are %+v, %v", terms, err)
	}
}

func TestAPledgeTakesTheFlagsThatAPaymentsHintsName(t *testing.T) {
	for _, flag := range []string{"id", "again", "resume", "replace"} {
		if openBountyCommand().Flags().Lookup(flag) == nil || pledgeCommand().Flags().Lookup(flag) == nil {
			t.Errorf("there is no --%s", flag)
		}
	}
}
