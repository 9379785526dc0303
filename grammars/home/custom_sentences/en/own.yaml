language: en
intents:
  FindPhone:
    data:
      - sentences: ["(find|ring) my phone"]
  OwlReport:
    data:
      - sentences:
          - "is the owl back?"
  AskTheButler:
    data:
      - sentences:
          - "what {question}"
lists:
  question:
    wildcard: true
