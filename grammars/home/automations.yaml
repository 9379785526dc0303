- id: "1"
  alias: Feed the birds
  triggers:
    - trigger: conversation
      command:
        - (fill|top up) the [bird] feeder
        - put out some {food}
  actions: []
