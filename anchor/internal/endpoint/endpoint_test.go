package endpoint

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestSecretsReachTheNodeAndNoError(t *testing.T) {
	var got []string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		got = append(got, password+" "+r.RequestURI)
		http.Redirect(w, r, "/elsewhere", http.StatusFound)
	}))
	defer server.Close()
	at, err := Open(Config{URL: strings.Replace(server.URL, "//", "//u:secret1@", 1) + "/secret2/?key=secret3"})
	if err != nil {
		t.Fatal(err)
	}
	get := func() error {
		resp, err := at.Client.Get(at.Origin + "/tx")
		if err != nil {
			return err
		}
		return resp.Body.Close()
	}
	if err := get(); err != nil || strings.Join(got, "; ") != "secret1 /secret2/tx?key=secret3" {
		t.Errorf("the node got %q, %v; want one request, and no redirect followed", got, err)
	}
	server.Close()
	if err := get(); err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v, want an error with no secret", err)
	}
}

func TestBadURLsAreNotQuoted(t *testing.T) {
	for _, url := range []string{"127.0.0.1:1/secret", "ws://127.0.0.1/secret", "http://u:secret@[", "secret"} {
		if _, err := Open(Config{URL: url}); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v", url, err)
		}
	}
}
