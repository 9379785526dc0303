default_config:
automation: !include automations.yaml
conversation:
  intents:
    FeedTheCat:
      - "feed the cat"
