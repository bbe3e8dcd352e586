description: The Transformer-LSTM without MIC selection, on raw signal, and beside four other backbones
trainable: transformer_lstm
sampler: grid
params:
  window: null
  overlap: 0
  balance: 5
  backbone: [transformer_lstm, transformer, lstm, cnn, cnn_lstm]
  input: {choices: [features, raw], when: {backbone: transformer_lstm}}
  top_k: {choices: [30, null], when: {input: features}}
