// Package web gives the local forge the few pages that a visitor needs in place
// of GitHub's: signing in, a list of issues, a new issue, and a thread.
//
// Anyone at this machine may sign in under any name. No other site may act for
// them: a request must name a loopback host, and a form must come from these pages.
package web

import (
	"embed"
	"errors"
	"html/template"
	"net/http"
	"net/url"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxForm is above a body of the greatest length, every character escaped.
const maxForm = 1 << 20

//go:embed pages.html static
var files embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{"markdown": markdown}).ParseFS(files, "pages.html"))

// Pages are those of one repository.
type Pages struct {
	Forge      *local.Forge
	Repository string
	// Explorer is the address of the ledger's site.
	Explorer string
	// Joined is told of each account that signing in makes.
	Joined func(login string)
}

// A visit is one request, and all that its page shows.
type visit struct {
	*Pages
	w       http.ResponseWriter
	r       *http.Request
	account local.Account

	Me, Title, Problem string
	// Form holds what was typed, or what a link filled in.
	Form          url.Values
	Thread        local.Thread
	Mine, Threads []local.Thread
}

// Handler returns the pages, for [local.Forge.ServeWeb].
func (p *Pages) Handler() http.Handler {
	mux := http.NewServeMux()
	for pattern, serve := range map[string]func(*visit){
		"GET /{$}": (*visit).home, "GET ~": (*visit).home, "GET ~/issues": (*visit).home,
		"GET /login": (*visit).askName, "POST /login": (*visit).signIn,
		"GET ~/issues/new": (*visit).newIssue, "POST ~/issues/new": (*visit).createIssue,
		"GET ~/issues/{number}": (*visit).thread, "POST ~/issues/{number}": (*visit).comment,
		"GET ~/pull/{number}": (*visit).thread, "POST ~/pull/{number}": (*visit).comment,
		"/": (*visit).missing,
	} {
		mux.HandleFunc(strings.Replace(pattern, "~", "/"+p.Repository, 1), func(w http.ResponseWriter, r *http.Request) {
			v := &visit{Pages: p, w: w, r: r, Form: r.Form}
			if c, err := r.Cookie(v.cookie()); err == nil {
				v.account, _ = p.Forge.User(c.Value) // an unknown name is signed out
				v.Me = v.account.Login
			}
			serve(v)
		})
	}
	mux.Handle("GET /static/{file}", http.FileServerFS(files))
	// Receipts link to the site where Pages would have it. A browser carries their fragment over.
	mux.Handle("GET /pages/"+p.Repository+"/", http.RedirectHandler(p.Explorer, http.StatusFound))
	return guard(mux)
}

func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		r.Body = http.MaxBytesReader(w, r.Body, maxForm)
		switch host := (&url.URL{Host: r.Host}).Hostname(); {
		// Any site can point a name of its own at 127.0.0.1, and would then be the origin.
		case host != "127.0.0.1" && !strings.EqualFold(host, "localhost"):
			http.Error(w, "These pages answer only as 127.0.0.1 or localhost.", http.StatusForbidden)
		case r.Method != http.MethodGet && r.Method != http.MethodHead && r.Header.Get("Origin") != "http://"+r.Host:
			http.Error(w, "These pages take forms only from themselves.", http.StatusForbidden)
		case r.ParseForm() != nil:
			http.Error(w, "The form is over 1 MiB, or cannot be read.", http.StatusBadRequest)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// cookie has the port in its name, since a browser shares cookies among all ports of a host.
func (v *visit) cookie() string { return "login-" + (&url.URL{Host: v.r.Host}).Port() }

func (v *visit) show(status int, page, title string) {
	v.Title = title
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_ = templates.ExecuteTemplate(v.w, page, v) // a failure means that the visitor left
}

// refuse shows a form again, with what was typed in it.
func (v *visit) refuse(err error, page, title string) {
	v.Problem = err.Error()
	v.show(http.StatusUnprocessableEntity, page, title)
}

func (v *visit) goTo(path string) { http.Redirect(v.w, v.r, path, http.StatusSeeOther) }

func (v *visit) missing() { v.show(http.StatusNotFound, "missing", "No such page") }

func (v *visit) askName() { v.show(http.StatusOK, "login", "Sign in") }

func (v *visit) signIn() {
	name := strings.TrimPrefix(strings.TrimSpace(v.Form.Get("name")), "@")
	if utxo.CheckLogin(name) != nil {
		v.refuse(errors.New("a name has up to 39 letters, digits and hyphens"), "login", "Sign in")
		return
	}
	if _, known := v.Forge.User(name); !known {
		if _, err := v.Forge.AddUser(name); err != nil {
			v.refuse(err, "login", "Sign in")
			return
		}
		v.Joined(name)
	}
	//nolint:gosec // there is no HTTPS on loopback, and the name is no secret
	http.SetCookie(v.w, &http.Cookie{Name: v.cookie(), Value: name, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
	next := v.Form.Get("next")
	if !strings.HasPrefix(next, "/"+v.Repository+"/") || strings.Contains(strings.Split(next, "?")[0], "..") {
		next = "/" + v.Repository
	}
	v.goTo(next)
}

// Here is where to come back to after signing in.
func (v *visit) Here() string { return v.r.URL.RequestURI() }

// client acts as the visitor, so that a form meets the same rules as a command.
func (v *visit) client() (forge.Forge, error) {
	if v.Me == "" {
		return nil, errors.New("sign in first")
	}
	return v.Forge.Client(v.account.Token, v.Repository)
}
