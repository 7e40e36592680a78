package local

import (
	"net/http"
	"strings"
	"time"
)

// A Thread is an issue or a pull request, as its page shows it.
type Thread struct {
	Number int
	Title  string
	Path   string // of its page
	IsPull bool
	Open   bool
	// Done says that it was merged, or closed as completed.
	Done bool
	// Posts are its description, and then its comments.
	Posts []Post
}

// A Post is a description or a comment.
type Post struct {
	Author, Body string
	Created      time.Time
}

// Threads returns those of a repository, oldest first. It is not a request.
func (f *Forge) Threads(repo string) (all []Thread, err error) {
	err = f.with(repo, func(r *repository) error {
		for _, t := range r.threads {
			if t.deleted {
				continue
			}
			posts := []Post{{t.author.Login, t.body, t.created}}
			for _, m := range t.comments {
				posts = append(posts, Post{m.author.Login, m.body, m.created})
			}
			all = append(all, Thread{
				Number: t.number, Title: t.title, Path: strings.TrimPrefix(f.threadPage(t), f.url), Posts: posts,
				IsPull: t.pull != nil, Open: t.open(), Done: t.reason == "completed" || t.pull != nil && t.pull.mergedBy != nil,
			})
		}
		return nil
	})
	return all, err
}

// User returns the account that has a login, with its token.
func (f *Forge) User(login string) (_ Account, found bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if a := f.accounts[strings.ToLower(login)]; a != nil {
		for token, who := range f.callers {
			if who.account == a {
				return Account{a.User, token}, true
			}
		}
	}
	return Account{}, false
}

// ServeWeb hands to pages every request that is for neither the API nor git.
func (f *Forge) ServeWeb(pages http.Handler) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.web = pages
}

func (f *Forge) serveRest(w http.ResponseWriter, r *http.Request) {
	f.mu.Lock()
	web := f.web
	f.mu.Unlock()
	if web == nil || strings.HasPrefix(r.URL.Path, "/api/") {
		notFound.write(w)
		return
	}
	web.ServeHTTP(w, r)
}
