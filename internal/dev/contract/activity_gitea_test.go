//go:build gitea

package contract

import (
	"bytes"
	"net/http"
	"os"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
)

func TestGiteaActivity(t *testing.T) {
	// With pages of two, every list has several.
	s := giteatest.StartWith(t, giteatest.Options{Path: "/git", Config: "[api]\nMAX_RESPONSE_ITEMS = 2\n"})
	w := &giteaWorld{
		Server: s,
		t:      t,
		kept:   slices.Concat(kept, []string{"merged_at"}),
		people: map[string]giteatest.Account{},
	}
	for _, login := range people {
		w.people[login] = s.User(login)
	}
	alice := w.people["alice"]
	w.people["bot"] = alice // who pushes the merges
	s.Repository(alice, "ledger")
	const path = "/repos/" + ledger
	s.Call(alice, http.MethodPost, path+"/contents/README.md", doc{"content": []byte("ledger")}, nil)
	s.Call(alice, http.MethodPatch, path, doc{"has_pull_requests": true, "allow_manual_merge": true}, nil)
	s.Call(alice, http.MethodPost, path+"/labels", doc{"name": label, "color": "#ededed"}, nil)

	activity(t, w)
	if *record && !t.Failed() {
		tape := bytes.ReplaceAll(w.tape.Bytes(), []byte(s.URL), []byte(tapeServer))
		is(t, os.WriteFile(activityTape, tape, 0o644), nil)
	}
}
