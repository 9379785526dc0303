"""Home Assistant's sentence templates.

There is a folder for each job: `syntax` for templates and YAML, `loading` for which files make a language, `compiling`
for its rules, `matching`, `checks` and `editing`. The built-in language is none of a project's files. Its rules have a
source of their own, and `Grammar.own` is the grammar without them.
"""
