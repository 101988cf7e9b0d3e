# ActiveRecord: a migration, the schema dumper, and models with associations.
require 'active_record'
require 'stringio'

def expect_equal(found, wanted)
  raise "expected #{wanted.inspect}, found #{found.inspect}" unless found == wanted
end

def expect_error(kind)
  yield
rescue kind
  nil
else
  raise "expected #{kind}"
end

ActiveRecord::Base.establish_connection(url: ENV.fetch('DATABASE_URL'), application_name: 'bookshop')
ActiveRecord::Migration.verbose = false

class CreateReviews < ActiveRecord::Migration[6.1]
  def change
    create_table :reviews, comment: 'What readers thought' do |table|
      table.references :book, null: false, foreign_key: true, type: :integer
      table.integer :stars, null: false, limit: 2
      table.string :shelves, array: true, default: []
      table.jsonb :extras
      table.timestamps
      table.check_constraint 'stars BETWEEN 1 AND 5', name: 'stars_in_range'
    end
    add_index :reviews, %i[book_id stars], unique: true, where: 'stars > 3'
  end
end

class Book < ActiveRecord::Base
  has_many :reviews, -> { order(:stars) }
end

class Review < ActiveRecord::Base
  belongs_to :book
end

class Customer < ActiveRecord::Base
  self.ignored_columns = ['address']
  has_many :orders
end

class Order < ActiveRecord::Base
  attribute :delivery, :interval
  belongs_to :customer
end

ActiveRecord::Migrator.new(:up, [CreateReviews.new('CreateReviews', 1)], ActiveRecord::SchemaMigration).migrate

dump = ActiveRecord::SchemaDumper.dump(ActiveRecord::Base.connection, StringIO.new).string
['t.string "shelves", default: [], array: true', 'add_foreign_key "order_lines", "orders"', 'where: "(stars > 3)"'].each do |line|
  expect_equal dump.include?(line), true
end

book = Book.find_by!(isbn: '9780000000011')
expect_equal [book.tags, book.details, book.price], [%w[databases reference], { 'pages' => 412 }, 42.5]
book.reviews.create!([{ stars: 5, shelves: ['sf'], extras: { city: 'York' } }, { stars: 2 }])
Book.upsert_all([{ isbn: book.isbn, title: 'The Patient Index, revised' }], unique_by: :books_isbn_key)
Order.find(1).update!(status: 'shipped')

expect_equal Book.joins(:reviews).group(:title).sum(:stars), { 'The Patient Index, revised' => 7 }
expect_equal Customer.eager_load(:orders).where(orders: { status: 'shipped' }).map(&:name), ['Ada Quill']
expect_equal Review.where('extras @> ?', { city: 'York' }.to_json).pluck(:shelves), [['sf']]

Book.transaction do
  Book.lock.find(2).update!(stock: 9)
  Book.transaction(requires_new: true) do
    Review.delete_all
    raise ActiveRecord::Rollback
  end
end
expect_equal [Review.count, Book.find(2).stock], [2, 9]

expect_error(ActiveRecord::RecordNotUnique) { book.reviews.create!(stars: 5) }
expect_error(ActiveRecord::InvalidForeignKey) { Review.create!(book_id: 99, stars: 1) }
expect_error(ActiveRecord::NotNullViolation) { Review.create!(book_id: 1) }
ActiveRecord::Base.connection_pool.disconnect!
